"""A two-terminal part: its impedance from a measurement, and a network of positive R, L and C that has it."""
