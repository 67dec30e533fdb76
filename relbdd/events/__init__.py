"""Temporal motifs: patterns whose edges land on events, in order of time and within a window.

The definition is that of Paranjape, Benson and Leskovec, "Motifs in Temporal Networks" (WSDM 2017).
"""
