"""What every gate definition is made from: registers, the `Oracle` base class, and the renderer."""
