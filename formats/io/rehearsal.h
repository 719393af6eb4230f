/* Trying work in a child process first, where a library that bad input can crash does no harm. */
#ifndef FORMATS_IO_REHEARSAL_H
#define FORMATS_IO_REHEARSAL_H

#include <stdbool.h>

/* False if `work` crashes or takes more than `seconds` of processor time. Whatever else it does is
 * lost. True, untried, if no process can be had. */
bool survives_rehearsal(void (*work)(void *context), void *context, unsigned seconds);

#endif
