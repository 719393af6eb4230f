/* The inside of read_settings. */
#ifndef FORMATS_SETTINGS_H
#define FORMATS_SETTINGS_H

#include "formats/keys/assemble.h"
#include "formats/source.h"

/* `settings` may be NULL. */
const amendments *settings_amendments(const read_settings *settings);

#endif
