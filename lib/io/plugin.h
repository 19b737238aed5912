// Runs the plug-ins, which read formats through other people's libraries. See plugins/protocol.h.
#ifndef DSES_IO_PLUGIN_H
#define DSES_IO_PLUGIN_H

#include "io/plugins/protocol.h"
#include "io/reader.h"

struct plugin {
    const char *name, *library, *package;
    const char *extra; // of the Python package, if one brings it
};

// Replaces the bytes with the plug-in's output. `what` they are reads as in "a STEP file".
void ds_convert(struct reader *r, const struct plugin *plugin, const char *what,
                const char *detail);

#endif
