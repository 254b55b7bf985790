"""Protocol time: its speed, the library that gives it to the daemons, and how long to wait in it."""
