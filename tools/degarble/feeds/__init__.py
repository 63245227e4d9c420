"""Replies to and from other programs: TCP feeds, tar1090's files, and logs."""

USUAL_PORTS = {"beast": 30005, "avr": 30002, "sbs": 30003}
