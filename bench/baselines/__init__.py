"""Other software at the same work, as a careful user of it would write that.

The modems send plain uncoded QPSK with an FFT size of 64 and a prefix of 16, in packets of 500
bytes with a CRC-32, 400 samples apart. They work in memory, and their rates count the gaps.
"""
