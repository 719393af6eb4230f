/* The commands. Each returns the exit code of the process. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"
#include "cli/tally.h"

exit_code command_solve(const options *o, const read_settings *reading_settings);
exit_code command_stream(const options *o, const read_settings *reading_settings);
exit_code command_check(const options *o, const read_settings *reading_settings);
exit_code command_convert(const options *o, const read_settings *reading_settings);
exit_code command_path(const options *o, const read_settings *reading_settings);
exit_code command_info(const options *o, const read_settings *reading_settings);

#endif
