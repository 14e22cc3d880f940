"""The Uno and its relatives, whose chip is an 8-bit AVR."""
