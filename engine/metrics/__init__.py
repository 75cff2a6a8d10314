"""How well a link works: AIR, BER, outage, margin, reach and the rate delivered.

Equation numbers are those of the paper that `engine.physics` names. A constant called "tuned" has
no derivation: it trades time against error, and `make survey` or the tests check the result.
"""
