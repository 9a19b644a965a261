"""Models over one to three parameters, made of single models."""
