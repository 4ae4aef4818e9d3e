"""The hybrid algorithms. They see a device only as "run this circuit, give me samples"."""
