"""The building blocks of any system: vapor spaces, metal, boundaries, heat and flows."""
