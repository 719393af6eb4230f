#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/help.h"
#include "cli/signals.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* Memory given back to the system comes again page by page, which costs more than a small solve.
 * Blocks above this size, the most that glibc allows, are still mapped and unmapped singly. */
enum { KEPT_BLOCK = 32 << 20, KEPT_HEAP = 256 << 20, HEAP_STEP = 1 << 20 };

/* A file must not get the number of a closed standard stream, and with it the warnings. What takes
 * the place is open the wrong way round, so that using it still fails. */
static void hold_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            (void)open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

static void prepare_process(void)
{
    hold_closed_streams();
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, KEPT_BLOCK);
    mallopt(M_TRIM_THRESHOLD, KEPT_HEAP);
    mallopt(M_TOP_PAD, HEAP_STEP);
#endif
}

static exit_code show_help(const options *o)
{
    text_buffer text = {0};
    if (o->help)
        buffer_add(&text, help_text(o->command));
    else
        buffer_printf(&text, "nnqp %s\n", nnqp_version());
    destination out;
    if (destination_open(&out, NULL, RESULT_TEXT))
        destination_write(&out, &text);
    buffer_free(&text);
    return destination_close(&out, true) ? EXIT_OK : EXIT_ERROR;
}

/* A script that reads JSON gets its error result even when a --set file is what cannot be read. */
static exit_code refuse_settings(const options *o, const char *message)
{
    console_say(MESSAGE_ERROR, "%s", message);
    if (o->format == RESULT_JSON && !o->output && o->print == PRINT_NOTHING) {
        const outcome error = {.name = only_path(o) ? only_path(o) : "problem", .error = message};
        text_buffer text = {0};
        result_write_json(&text, &error);
        console_write(stdout, &text);
        buffer_free(&text);
    }
    return EXIT_ERROR;
}

static exit_code run_command(const options *o)
{
    static exit_code (*const commands[COMMAND_NONE])(const options *, const read_settings *) = {
        [COMMAND_SOLVE] = command_solve, [COMMAND_STREAM] = command_stream,
        [COMMAND_CHECK] = command_check, [COMMAND_CONVERT] = command_convert,
        [COMMAND_INFO] = command_info,   [COMMAND_FIT] = command_solve,
        [COMMAND_PATH] = command_path,
    };
    read_settings *reading_settings = NULL;
    failure why;
    /* A path reads with its own, which name the parameter too. */
    if (o->command != COMMAND_PATH &&
        read_settings_create(&reading_settings, &o->reading, &why) != NNQP_OK)
        return refuse_settings(o, why.message);
    signals_install(solves_files(o) || o->command == COMMAND_STREAM || o->command == COMMAND_PATH);
    const exit_code code = commands[o->command](o, reading_settings);
    read_settings_free(reading_settings);
    return code;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs(help_text(COMMAND_NONE), stderr);
        return EXIT_USAGE;
    }
    prepare_process();
    options o;
    failure why;
    const nnqp_code parsed = options_parse(&o, argc, argv, &why);
    console_setup(o.verbosity);
    exit_code code = EXIT_USAGE;
    if (parsed != NNQP_OK) {
        const bool known = o.command != COMMAND_NONE;
        console_say(MESSAGE_ERROR, "%s", why.message);
        console_say(MESSAGE_NOTE, "see nnqp %s%s--help", known ? command_names[o.command] : "",
                    known ? " " : "");
    } else {
        code = o.help || o.version ? show_help(&o) : run_command(&o);
    }
    options_free(&o);
    return code;
}
