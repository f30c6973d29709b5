"""Instances and plans that several tests share."""
