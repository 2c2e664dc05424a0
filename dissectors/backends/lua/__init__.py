"""The Lua back end: generated layouts, and the hand-written runtime that they run on."""
