"""The Wright-Fisher engines. They import no theory: each is the other's check."""
