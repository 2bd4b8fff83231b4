"""The bundled lattices. Each is loaded by entry point, as an outside plugin would be."""
