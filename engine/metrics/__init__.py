"""How well a link works: AIR, BER, outage, margin, reach and the rate delivered."""
