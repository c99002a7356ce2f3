"""A small GTK window from which the file addresses given as arguments can be dragged once."""

import signal
import sys
from ctypes import CDLL, CFUNCTYPE, c_char_p, c_void_p

LEFT_BUTTON, COPY = 1 << 8, 1 << 1

signal.alarm(60)
gtk, gobject = CDLL("libgtk-3.so.0"), CDLL("libgobject-2.0.so.0")
gtk.gtk_init(None, None)
gtk.gtk_window_new.restype = c_void_p
window = c_void_p(gtk.gtk_window_new(0))
uris = (c_char_p * len(sys.argv))(*map(str.encode, sys.argv[1:]), None)


@CFUNCTYPE(None, c_void_p, c_void_p, c_void_p)
def give(_window, _context, selection):
    gtk.gtk_selection_data_set_uris(c_void_p(selection), uris)
    print("asked", flush=True)


gtk.gtk_window_set_title(window, b"Files")
gtk.gtk_drag_source_set(window, LEFT_BUTTON, None, 0, COPY)
gtk.gtk_drag_source_add_uri_targets(window)
gobject.g_signal_connect_data(window, b"drag-data-get", give, None, None, 0)
gobject.g_signal_connect_data(window, b"drag-end", gtk.gtk_main_quit, None, None, 0)
gtk.gtk_widget_show_all(window)
gtk.gtk_main()
