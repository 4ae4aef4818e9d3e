"""The circuits that find an edge's conflict, and the choices that make them cheap."""
