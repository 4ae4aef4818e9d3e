"""The search in elementary gates: counted, or written as OpenQASM."""
