"""Pure maths: stability, response, bounds, design and the bit-exact models. No I/O."""
