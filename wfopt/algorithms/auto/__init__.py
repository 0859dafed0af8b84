"""The default search. Start reading at `auto.py`, whose opening says which file holds each stage."""
