"""Carries models between the engine and the scene, and stores them in the .blend."""
