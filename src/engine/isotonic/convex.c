/* A convex fit is a broken line with few corners, so the method of Lawson and Hanson runs on the
 * corners: their turns, the changes of slope, must not be negative. Given the corners, the turns
 * follow from a Riccati recursion in the height and the slope. The multipliers of all other points
 * are the gradient summed twice, and each segment then gains a corner where its multiplier is most
 * negative.
 *
 * The start counts as a corner too: its turn is the first slope, if a row constrains that. */
#include "src/engine/isotonic/chain.h"

#include "lib/arrays.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Rounds double the corners at best, and then move them by halves: dozens do. A step costs a pass
 * over the corners, and beyond so many passes over all the points another engine is faster. */
enum { MOST_ROUNDS = 500, MOST_PASSES = 2000 };

/* A corner, and the segment from it up to the next, in terms of the distance u from the corner. */
typedef struct {
    int point;
    long double length;
    long double h[3], g[2]; /* the sums of h, h u, h u^2; and of g, g u */
    long double stiffness;  /* the cost has half this times the square of the turn */
    long double height, slope;
    long double free_turn, by_height, by_slope; /* the best turn is linear in what arrives */
    long double turn, wanted;                   /* now, and at the least cost for these corners */
} corner;

typedef struct {
    const chain *c;
    long double *pulls;      /* the multiplier of each point's turn */
    corner *corners, *spare; /* the last is the last point */
    int count;
    bool level; /* the first slope is held at 0 */
    double work;
} broken_line;

static void sum_segment(const broken_line *line, corner *k, int end)
{
    long double u = 0, h[3] = {0}, g[2] = {0};
    for (int j = k->point; j < end; u += line->c->gaps[j++]) {
        h[0] += line->c->h[j];
        h[1] += line->c->h[j] * u;
        h[2] += line->c->h[j] * u * u;
        g[0] += chain_pull(line->c, j);
        g[1] += chain_pull(line->c, j) * u;
    }
    *k = (corner){k->point, u, {h[0], h[1], h[2]}, {g[0], g[1]}, .turn = k->turn};
    k->stiffness = chain_turn_stiffness(line->c, k->point);
}

static void join_segments(corner *k, const corner *next)
{
    const long double shift = k->length;
    k->h[2] += next->h[2] + shift * (2 * next->h[1] + shift * next->h[0]);
    k->h[1] += next->h[1] + shift * next->h[0];
    k->h[0] += next->h[0];
    k->g[1] += next->g[1] + shift * next->g[0];
    k->g[0] += next->g[0];
    k->length += next->length;
}

/* Backwards, the least cost of all that follows a corner is a quadratic in the height v and the
 * slope s that arrive there: (vv v^2 + ss s^2) / 2 + vs v s - pull_v v - pull_s s. */
static void solve_turns(broken_line *line)
{
    corner *const first = line->corners, *const last = first + line->count - 1;
    long double vv = line->c->h[last->point], vs = 0, ss = 0;
    long double pull_v = chain_pull(line->c, last->point), pull_s = 0;
    for (corner *k = last; k-- > first;) {
        ss += k->h[2] + k->length * (2 * vs + k->length * vv);
        vs += k->h[1] + k->length * vv;
        vv += k->h[0];
        pull_s += k->g[1] + k->length * pull_v;
        pull_v += k->g[0];
        const long double give = line->level && k == first ? 0 : 1 / (ss + k->stiffness);
        k->free_turn = pull_s * give;
        k->by_height = vs * give;
        k->by_slope = ss * give;
        vv -= vs * k->by_height;
        pull_v -= vs * k->free_turn;
        ss = k->stiffness * k->by_slope;
        vs = k->stiffness * k->by_height;
        pull_s = k->stiffness * k->free_turn;
    }
    long double height = pull_v / vv, slope = 0;
    for (corner *k = first; k < last; k++) {
        k->wanted = k->free_turn - k->by_height * height - k->by_slope * slope;
        k->height = height;
        k->slope = slope += k->wanted;
        height += slope * k->length;
    }
    last->height = height;
    line->work += line->count;
}

static int first_constrained(const broken_line *line)
{
    return line->c->rows[0] && !line->level ? 0 : 1;
}

static long double reach_of(const corner *k)
{
    return k->wanted > 0 ? 2 : k->turn > 0 ? k->turn / (k->turn - k->wanted) : 0;
}

/* Go toward the wanted turns until one vanishes, and drop its corner. False if none did. */
static bool step(broken_line *line)
{
    const int first = first_constrained(line);
    long double share = 2;
    for (int k = first; k < line->count - 1; k++)
        share = fminl(share, reach_of(&line->corners[k]));
    int kept = first;
    for (int k = first; k < line->count; k++) {
        corner now = line->corners[k];
        const bool dropped = k < line->count - 1 && share <= 1 && reach_of(&now) == share;
        now.turn += fminl(share, 1) * (now.wanted - now.turn);
        line->level |= dropped && k == 0;
        if (dropped && k > 0)
            join_segments(&line->corners[kept - 1], &now);
        else
            line->corners[kept++] = now;
    }
    line->count = kept;
    return share <= 1;
}

/* Write x and the multipliers of one segment, and return its point that most wants a corner, or -1.
 * At both corners the summed gradient balances the turn's own cost; but at a level start its slope
 * is given instead. */
static int price_segment(broken_line *line, const corner *k, result *r)
{
    const chain *c = line->c;
    const bool level = line->level && k == line->corners;
    long double u = 0, slope = 0, pull = 0, size = 0;
    for (int j = k->point; j < k[1].point; u += line->c->gaps[j++]) {
        const long double v = k->height + k->slope * u;
        r->x[chain_variable(c, j)] = chain_x(c, j, v);
        line->pulls[j] = pull;
        slope += j > k->point || level ? c->h[j] * v - chain_pull(c, j) : 0;
        pull += slope * line->c->gaps[j];
        size += fabsl(c->h[j] * v);
    }
    const long double start = -k->stiffness * k->wanted, end = -k[1].stiffness * k[1].wanted;
    int worst = -1;
    long double least = -size * k->length * LDBL_EPSILON;
    u = 0;
    for (int j = k->point; j < k[1].point; u += line->c->gaps[j++]) {
        line->pulls[j] += level ? end - pull : start + (end - pull - start) * (u / k->length);
        if (line->pulls[j] < least && (j > k->point || level)) {
            least = line->pulls[j];
            worst = j;
        }
    }
    /* Smoothing spreads a turn over a run of points, which is filled soonest by halves. */
    const int middle = (k->point + k[1].point) / 2;
    return c->smoothed && worst > 0 && middle > k->point && line->pulls[middle] < least / 4 ? middle
                                                                                            : worst;
}

/* Returns whether there are new corners. */
static bool add_corners(broken_line *line, result *r)
{
    corner *const grown = line->spare;
    int count = 0;
    bool freed = false;
    for (const corner *k = line->corners; k < line->corners + line->count - 1; k++) {
        const int worst = price_segment(line, k, r);
        grown[count++] = *k;
        freed |= worst == 0;
        if (worst <= 0)
            continue;
        grown[count] = (corner){.point = worst};
        sum_segment(line, &grown[count - 1], worst);
        sum_segment(line, &grown[count++], k[1].point);
    }
    grown[count] = line->corners[line->count - 1];
    r->x[chain_variable(line->c, grown[count].point)] =
        chain_x(line->c, grown[count].point, grown[count].height);
    const bool added = freed || count + 1 > line->count;
    grown->turn = line->level ? 0 : grown->turn;
    line->level &= !freed;
    line->spare = line->corners;
    line->corners = grown;
    line->count = count + 1;
    return added;
}

/* It differs for different sets of corners, but for a chance of 2^-64 or so. */
static unsigned long long signature(const broken_line *line)
{
    unsigned long long sum = line->level;
    for (int k = 0; k < line->count; k++)
        sum = sum * 0x9E3779B97F4A7C15U + (unsigned)line->corners[k].point;
    return sum;
}

static void write_multipliers(const broken_line *line, result *r)
{
    const chain *c = line->c;
    for (int j = 0; j < c->n - 1; j++) {
        const int other = j > 0 ? j - 1 : 1;
        if (c->rows[j] && line->pulls[j] > 0)
            r->y[c->rows[j] - 1] = (double)(-line->pulls[j] / line->c->gaps[j > 0 ? j - 1 : 0] /
                                            chain_coefficient(c, j, other));
    }
}

static void write_bends(const broken_line *line)
{
    clear_values(line->c->bend, line->c->n);
    for (const corner *k = line->corners + 1; k < line->corners + line->count - 1; k++)
        line->c->bend[k->point] = (double)(k->wanted * chain_row_for_turn(line->c, k->point));
}

/* Rounding may offer corners that are all dropped again; that is the end too. */
static chain_outcome search(broken_line *line, run *now, result *r)
{
    const int n = line->c->n;
    line->corners[line->count++] = (corner){.point = 0};
    line->corners[line->count++] = (corner){.point = n - 1};
    sum_segment(line, line->corners, n - 1);
    unsigned long long before = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        do
            solve_turns(line);
        while (step(line) && line->work < (double)MOST_PASSES * n);
        const unsigned long long after = signature(line);
        run_record(now, PHASE_NNLS, n - line->count + line->level, NAN, NAN, NAN);
        if (line->work >= (double)MOST_PASSES * n)
            break;
        if (line->c->smoothed)
            write_bends(line);
        if (!add_corners(line, r) || after == before || run_must_stop(now)) {
            write_multipliers(line, r);
            return CHAIN_SOLVED;
        }
        before = after;
    }
    return CHAIN_GIVEN_UP;
}

chain_outcome find_corners(const chain *c, run *now, result *r, bool *marks)
{
    const size_t n = (size_t)c->n;
    broken_line line = {c, calloc(n, sizeof *line.pulls), calloc(n, sizeof(corner)),
                        calloc(n, sizeof(corner)), .level = c->rows[0] != 0};
    const chain_outcome outcome =
        line.pulls && line.corners && line.spare ? search(&line, now, r) : CHAIN_NO_MEMORY;
    for (int k = 0; outcome == CHAIN_SOLVED && k < line.count; k++)
        marks[line.corners[k].point] = true;
    free(line.pulls);
    free(line.corners);
    free(line.spare);
    return outcome;
}
