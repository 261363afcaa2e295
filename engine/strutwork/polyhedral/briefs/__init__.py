"""Force diagrams made from a brief: given forces, or a size and a load per area."""
