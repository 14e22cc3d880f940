from pulsegen.simulator.serial_line import carry


def test_a_small_error_in_rate_is_harmless():
    assert carry(b"41240 512 0\r\n", 117647, 115200) == b"41240 512 0\r\n"


def test_a_receiver_at_twice_the_rate_reads_each_bit_twice():
    # The start bit and bits 1, 0, 0, 0 are heard as 0, 11, 00, 00, 0; the line then stays low into the stop bit.
    assert carry(bytes([0b00000001]), 9600, 19200) == bytes([0b00000110])
