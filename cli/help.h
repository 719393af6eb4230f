#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/options.h"

/* At most 24 lines of 80 columns. COMMAND_NONE gives the overview. */
const char *help_text(command which);

#endif
