"""Replies to and from other programs: TCP feeds, tar1090's files, and logs."""
