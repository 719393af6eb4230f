/* The functions of nnqp.h that open files. Only the shared library has them. */
#include "formats/source.h"
#include "formats/write.h"
#include "src/api/arithmetic.h"
#include "src/api/handle.h"

#include <stdio.h>

static void tell(char *message, size_t size, const char *text)
{
    if (message)
        snprintf(message, size, "%s", text);
}

/* Two things that the command hides, and that a caller who changes vectors has to know. */
static bool add_warnings(nnqp_problem *p)
{
    return (!p->maximise ||
            problem_warn(p, "the file maximises, so P, q and r are held negated; the objective "
                            "has the file's sign")) &&
           (p->d_columns == 1 ||
            problem_warn(p, "d has %d columns, and a solver starts on the first", p->d_columns));
}

nnqp_problem *nnqp_problem_read(const char *path, char *message, size_t size)
{
    DEFAULT_ARITHMETIC(caller);
    failure why;
    reading file;
    if ((path ? read_problem(path, NULL, &file, &why) : FAIL_INVALID(&why, "the path is NULL")) !=
        NNQP_OK) {
        tell(message, size, why.message);
        return NULL;
    }
    nnqp_problem *problem = NULL;
    if (add_warnings(file.problem)) {
        problem = handle_adopt(file.problem);
        file.problem = NULL;
    }
    reading_free(&file);
    tell(message, size, problem ? "" : "out of memory");
    return problem;
}

nnqp_code nnqp_problem_write(const nnqp_problem *problem, const char *path, char *message,
                             size_t size)
{
    DEFAULT_ARITHMETIC(caller);
    failure why;
    text_buffer notes = {0};
    const nnqp_code code = problem && path
                               ? write_problem(problem, path, &notes, &why)
                               : FAIL_INVALID(&why, "the %s is NULL", problem ? "path" : "problem");
    tell(message, size, code != NNQP_OK ? why.message : notes.length > 0 ? notes.data : "");
    buffer_free(&notes);
    return code;
}
