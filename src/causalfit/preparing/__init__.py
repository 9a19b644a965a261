"""The step between reading and checking: real pins for modes, one sweep from several, and ports ended in loads."""
