"""Periods: the labelled stretches of recordings.

`times` reads their starts and ends, `table` puts them in one shape, `lineup` sets them against a
recording's clock, and `windows` cuts the recordings by them.
"""
