"""Hildebrand's shifter, `cycle`: resampling, with whole cycles spliced in or out.

Hildebrand's patent jumps a cycle, but no two sung cycles are alike, so a jump clicks. Here the splice is a crossfade
over half a cycle, read through a 16-tap windowed sinc.
"""
