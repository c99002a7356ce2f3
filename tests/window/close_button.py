"""Asks the X window given as the argument to close, as a window manager's button does."""

import sys
from ctypes import CDLL, c_long, c_ulong, c_void_p

CLIENT_MESSAGE, FORMAT = 33, 32

x11, window = CDLL("libX11.so.6"), int(sys.argv[1])
x11.XOpenDisplay.restype = c_void_p
display = c_void_p(x11.XOpenDisplay(None))
protocols, delete = (x11.XInternAtom(display, name, 0) for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW"))
# XClientMessageEvent: type, serial, send_event, display, window, message_type, format, data.
event = (c_long * 24)(CLIENT_MESSAGE, 0, 0, 0, window, protocols, FORMAT, delete)
x11.XSendEvent(display, c_ulong(window), 0, c_long(0), event)
x11.XCloseDisplay(display)
