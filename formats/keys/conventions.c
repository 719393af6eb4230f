#include "formats/keys/conventions.h"

#include "formats/io/spelling.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

enum {
    NNQP = 1 << CONVENTION_NNQP,
    QPSOLVERS = 1 << CONVENTION_QPSOLVERS,
    PIQP = 1 << CONVENTION_PIQP,
    PROXQP = 1 << CONVENTION_PROXQP,
    MATLAB = 1 << CONVENTION_MATLAB,
    SCIPY = 1 << CONVENTION_SCIPY,
    PAPERS = 1 << CONVENTION_PAPERS,
    QPOASES = 1 << CONVENTION_QPOASES,
    LINPROG = 1 << CONVENTION_LINPROG,
    ALL = (1 << CONVENTION_COUNT) - 1
};

struct key_use {
    char key[16];
    key_role role;
    unsigned conventions;
};

/* The uses of one key stand together, the most usual first. */
static const key_use uses[] = {
    {"P", ROLE_HESSIAN, NNQP | QPSOLVERS | PIQP},
    {"H", ROLE_HESSIAN, PROXQP | MATLAB | QPOASES},
    {"Q", ROLE_HESSIAN, PAPERS},
    {"q", ROLE_LINEAR, NNQP | QPSOLVERS},
    {"c", ROLE_LINEAR, PIQP | PAPERS | LINPROG},
    {"f", ROLE_LINEAR, MATLAB},
    {"f0", ROLE_CONSTANT, MATLAB},
    {"r", ROLE_CONSTANT, ALL},

    {"C", ROLE_FIT, NNQP | MATLAB | PAPERS},
    {"C", ROLE_ROWS, PROXQP},
    {"d", ROLE_TARGET, NNQP | MATLAB | PAPERS},
    {"R", ROLE_FIT, QPSOLVERS},
    {"s", ROLE_TARGET, QPSOLVERS},
    {"W", ROLE_WEIGHT_MATRIX, QPSOLVERS},
    {"weights", ROLE_WEIGHTS, ALL},
    {"ridge", ROLE_RIDGE, ALL},
    {"lasso", ROLE_LASSO, ALL},
    {"smooth", ROLE_SMOOTH, ALL},
    {"knots", ROLE_KNOTS, ALL},
    {"intercept", ROLE_INTERCEPT, ALL},

    {"A", ROLE_ROWS, NNQP | QPOASES},
    {"A", ROLE_EQUALITIES, QPSOLVERS | PIQP | PROXQP},
    {"A", ROLE_INEQUALITIES, MATLAB},
    {"A", ROLE_FIT, SCIPY},
    {"b", ROLE_EQUALITIES_VALUE, QPSOLVERS | PIQP | PROXQP},
    {"b", ROLE_INEQUALITIES_UPPER, MATLAB},
    {"b", ROLE_TARGET, SCIPY},
    {"l", ROLE_ROWS_LOWER, NNQP | PROXQP},
    {"u", ROLE_ROWS_UPPER, NNQP | PROXQP},
    {"lbA", ROLE_ROWS_LOWER, QPOASES},
    {"ubA", ROLE_ROWS_UPPER, QPOASES},

    {"G", ROLE_INEQUALITIES, QPSOLVERS | PIQP | PAPERS},
    {"h_l", ROLE_INEQUALITIES_LOWER, PIQP},
    {"h_u", ROLE_INEQUALITIES_UPPER, PIQP},
    {"h", ROLE_INEQUALITIES_UPPER, QPSOLVERS | PIQP},
    {"g", ROLE_INEQUALITIES_UPPER, PAPERS},
    {"g", ROLE_LINEAR, PROXQP | QPOASES},
    {"Aineq", ROLE_INEQUALITIES, MATLAB},
    {"bineq", ROLE_INEQUALITIES_UPPER, MATLAB},
    {"A_ub", ROLE_INEQUALITIES, LINPROG},
    {"b_ub", ROLE_INEQUALITIES_UPPER, LINPROG},
    {"C_ineq", ROLE_INEQUALITIES, ALL},
    {"d_ineq", ROLE_INEQUALITIES_UPPER, ALL},
    {"Aeq", ROLE_EQUALITIES, MATLAB},
    {"beq", ROLE_EQUALITIES_VALUE, MATLAB},
    {"A_eq", ROLE_EQUALITIES, LINPROG},
    {"b_eq", ROLE_EQUALITIES_VALUE, LINPROG},
    {"C_eq", ROLE_EQUALITIES, ALL},
    {"d_eq", ROLE_EQUALITIES_VALUE, ALL},
    {"soft", ROLE_SOFT, ALL},

    {"lb", ROLE_LOWER, ALL},
    {"ub", ROLE_UPPER, ALL},
    {"x_l", ROLE_LOWER, PIQP},
    {"x_u", ROLE_UPPER, PIQP},
    {"x_lb", ROLE_LOWER, ALL},
    {"x_ub", ROLE_UPPER, ALL},
    {"l_box", ROLE_LOWER, PROXQP},
    {"u_box", ROLE_UPPER, PROXQP},
    {"lbx", ROLE_LOWER, QPOASES},
    {"ubx", ROLE_UPPER, QPOASES},

    {"name", ROLE_NAME, ALL},
    {"variable_names", ROLE_VARIABLE_NAMES, ALL},
    {"row_names", ROLE_ROW_NAMES, ALL},
    {"maximise", ROLE_MAXIMISE, ALL},
    {"maximize", ROLE_MAXIMISE, ALL},
    {"format", ROLE_FORMAT, ALL},
    {"solver", ROLE_SOLVER, ALL},
    {"intcon", ROLE_DISCRETE, ALL},
    {"integrality", ROLE_DISCRETE, ALL},
    {"n", ROLE_EXTRA, ALL},
    {"m", ROLE_EXTRA, ALL},
    {"x0", ROLE_EXTRA, ALL},
    {"options", ROLE_EXTRA, ALL},
    {"$schema", ROLE_EXTRA, ALL},
};
_Static_assert(sizeof uses / sizeof *uses <= MOST_KEY_USES, "the table has outgrown its bound");
static const key_use *const uses_end = uses + sizeof uses / sizeof *uses;

enum { NAMES_EACH = 3 };
static const char *const names[CONVENTION_COUNT][NAMES_EACH] = {
    [CONVENTION_NNQP] = {"nnqp", "osqp"},
    [CONVENTION_QPSOLVERS] = {"qpsolvers", "cvxopt", "qpth"},
    [CONVENTION_PIQP] = {"piqp"},
    [CONVENTION_PROXQP] = {"proxqp"},
    [CONVENTION_MATLAB] = {"matlab", "quadprog", "lsqlin"},
    [CONVENTION_SCIPY] = {"scipy", "lsq_linear"},
    [CONVENTION_PAPERS] = {"papers"},
    [CONVENTION_QPOASES] = {"qpoases", "casadi"},
    [CONVENTION_LINPROG] = {"linprog"},
};

const char convention_list[] =
    "nnqp, qpsolvers, piqp, proxqp, matlab, scipy, papers, qpoases, linprog";

const char *convention_name(convention c)
{
    return names[c][0];
}

convention convention_named(const char *name)
{
    for (convention c = 0; c < CONVENTION_COUNT; c++)
        for (int k = 0; k < NAMES_EACH && names[c][k]; k++)
            if (strcasecmp(names[c][k], name) == 0)
                return c;
    return CONVENTION_COUNT;
}

/* Keys are a few letters long, so a call of strcmp would cost more than the comparison. */
static bool same_key(const char *a, const char *b)
{
    for (; *a == *b; a++, b++)
        if (!*a)
            return true;
    return false;
}

const key_use *key_find(const char *key)
{
    for (const key_use *use = uses; *key && use < uses_end; use++)
        if (memcmp(use->key, key, 2) == 0 && (!key[1] || same_key(use->key + 2, key + 2)))
            return use;
    return NULL;
}

unsigned key_owners(const key_use *key)
{
    unsigned owners = 0;
    for (const key_use *use = key; use < uses_end && same_key(use->key, key->key); use++)
        owners |= use->conventions;
    return owners;
}

key_role key_role_in(const key_use *key, convention c, bool *borrowed)
{
    *borrowed = false;
    for (const key_use *use = key; use < uses_end && same_key(use->key, key->key); use++)
        if (use->conventions & 1U << c)
            return use->role;
    *borrowed = true;
    return key->role;
}

key_role role_of_key(const char *key, convention c)
{
    const key_use *use = key_find(key);
    bool borrowed;
    return use ? key_role_in(use, c, &borrowed) : ROLE_NONE;
}

const char *key_of_role(key_role role, convention c)
{
    const char *borrowed = NULL;
    for (const key_use *use = uses; use < uses_end; use++) {
        if (use->role == role && use->conventions & 1U << c)
            return use->key;
        if (use->role == role && !borrowed)
            borrowed = use->key;
    }
    return borrowed;
}

static bool same_letters(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "_");
        b += strspn(b, "_");
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return !*a && !*b;
    }
}

const char *key_respelled(const char *key)
{
    for (const key_use *use = uses; use < uses_end; use++)
        if (use->role >= ROLE_ROWS && use->role <= ROLE_UPPER && use->key[1] &&
            same_letters(key, use->key))
            return use->key;
    return NULL;
}

const char *nearest_key(const char *key)
{
    const char *nearest = NULL;
    int least = INT_MAX;
    for (const key_use *use = uses; use < uses_end; use++) {
        /* Among equals our own key wins, and then the longer, which keeps more of what was typed.
         */
        const int distance = 2 * spelling_distance(key, use->key) + !(use->conventions & NNQP);
        const bool nearer = !nearest || distance < least ||
                            (distance == least && strlen(use->key) > strlen(nearest));
        if (nearer && use->role != ROLE_EXTRA && spelling_is_near(key, use->key)) {
            least = distance;
            nearest = use->key;
        }
    }
    return nearest;
}
