"""Channel models: delay profiles, Rayleigh fading, cell geometry and imperfect channel knowledge."""
