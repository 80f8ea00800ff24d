"""A card's levels and switches."""
