"""Figures and sentences that describe a link or a mission. Nothing is decided here."""
