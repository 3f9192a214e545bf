"""Compiled inner loops: arrays in, counts out."""
