"""What comes home over time: the orbits, the windows, the store on board and the year's outlook."""
