#include "src/engine/conjugate/descent.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

/* A row's curvature on the free variables, beside the cost's own of one. More would make the
 * multipliers converge sooner, and the bent steps shorter. */
#define ROW_CURVATURE 10

enum { MOST_HALVINGS = 30 };

/* In products. A free set is packed once it has lasted as long. */
enum { PACKING_COST = 4 };

void descent_lay_out(descent *s, arena *memory, const nnqp_problem *problem)
{
    double **const by_variable[] = {
        &s->at.x,           &s->at.gradient, &s->trial.x,  &s->trial.gradient, &s->inverse_diagonal,
        &s->preconditioner, &s->step,        &s->residual, &s->scaled,         &s->direction,
        &s->curved};
    double **const by_row[] = {&s->at.force, &s->trial.force, &s->y, &s->rho};
    for (size_t i = 0; i < sizeof by_variable / sizeof *by_variable; i++)
        *by_variable[i] = arena_take(memory, (size_t)problem->n, sizeof(double));
    for (size_t i = 0; i < sizeof by_row / sizeof *by_row; i++)
        *by_row[i] = arena_take(memory, (size_t)problem->A.rows, sizeof(double));
    packed_lay_out(&s->free_part, memory, problem);
}

void descent_scale(descent *s)
{
    const nnqp_problem *p = s->problem;
    double *diagonal = s->inverse_diagonal, mean = 0;
    problem_curvature(p, diagonal);
    for (int j = 0; j < p->n; j++)
        mean += diagonal[j] / p->n;
    for (int j = 0; j < p->n; j++)
        diagonal[j] = 1 / (diagonal[j] > 0 ? diagonal[j] : mean);
}

static void find_gradient(descent *s, const iterate *at)
{
    const nnqp_problem *p = s->problem;
    multiply_cost(p, p->least_squares ? &p->C : &p->P, NULL, at->x, p->least_squares ? p->d : NULL,
                  at->gradient);
    s->products++;
    s->k->axpy(p->n, 1, p->q, at->gradient);
    for (int i = 0; i < p->A.rows; i++) {
        const matrix_row row = matrix_get_row(&p->A, i);
        const double value = row_dot(row, at->x) + s->y[i] / s->rho[i];
        at->force[i] = s->rho[i] * (value - clamp(value, p->l[i], p->u[i]));
        if (at->force[i] != 0)
            row_add(row, at->force[i], at->gradient);
    }
}

static void weigh_rows(descent *s)
{
    const matrix *A = &s->problem->A;
    for (int i = 0; i < A->rows; i++) {
        const matrix_row row = matrix_get_row(A, i);
        double unheld = 0, whole = 0;
        for (int k = 0; k < row.count; k++) {
            unheld += row.values[k] * row.values[k] * s->preconditioner[row_column(row, k)];
            whole += row.values[k] * row.values[k] * s->inverse_diagonal[row_column(row, k)];
        }
        s->rho[i] = ROW_CURVATURE / (unheld > 0 ? unheld : whole > 0 ? whole : 1);
    }
}

void descent_begin(descent *s)
{
    s->products = s->age = 0;
    copy_values(s->preconditioner, s->inverse_diagonal, s->problem->n);
    weigh_rows(s);
    find_gradient(s, &s->at);
}

int descent_aim(descent *s)
{
    const nnqp_problem *p = s->problem;
    int changes = 0;
    for (int j = 0; j < p->n; j++) {
        const double x = s->at.x[j], g = s->at.gradient[j];
        const bool held = ((x <= p->lb[j]) & (g >= 0)) | ((x >= p->ub[j]) & (g <= 0));
        changes += held != (s->preconditioner[j] == 0);
        s->preconditioner[j] = held ? 0 : s->inverse_diagonal[j];
        s->step[j] = 0;
        s->residual[j] = -g;
        s->direction[j] = -g * s->preconditioner[j];
    }
    s->squared_residual = s->k->dot(p->n, s->residual, s->direction);
    s->age = changes > 0 ? 0 : s->age;
    return changes;
}

bool descent_iterate(descent *s)
{
    const nnqp_problem *p = s->problem;
    if (s->age++ == PACKING_COST)
        pack(&s->free_part, p, s->preconditioner);
    if (s->age > PACKING_COST)
        multiply_cost(p, &s->free_part.rows, s->free_part.origin, s->direction, NULL, s->curved);
    else
        multiply_cost(p, p->least_squares ? &p->C : &p->P, NULL, s->direction, NULL, s->curved);
    s->products++;
    for (int i = 0; i < p->A.rows; i++) {
        const matrix_row row = matrix_get_row(&p->A, i);
        if (s->at.force[i] != 0 || p->l[i] == p->u[i])
            row_add(row, s->rho[i] * row_dot(row, s->direction), s->curved);
    }
    const double length = s->squared_residual / s->k->dot(p->n, s->direction, s->curved);
    if (!(length > 0 && isfinite(length)))
        return false;
    s->k->axpy(p->n, length, s->direction, s->step);
    s->k->axpy(p->n, -length, s->curved, s->residual);
    double *scaled = s->scaled;
    for (int j = 0; j < p->n; j++)
        scaled[j] = s->preconditioner[j] * s->residual[j];
    const double before = s->squared_residual;
    s->squared_residual = s->k->dot(p->n, s->residual, scaled);
    const double kept = s->squared_residual / before;
    for (int j = 0; j < p->n; j++)
        s->direction[j] = scaled[j] + kept * s->direction[j];
    return true;
}

bool descent_leaves_bounds(const descent *s)
{
    const nnqp_problem *p = s->problem;
    bool leaves = false;
    for (int j = 0; j < p->n; j++)
        leaves |= (s->at.x[j] + s->step[j] < p->lb[j]) | (s->at.x[j] + s->step[j] > p->ub[j]);
    return leaves;
}

/* The fall is taken from the mean of the two gradients, which is exact for a quadratic, and is not
 * lost in the rounding of the objective. */
bool descent_move(descent *s)
{
    const nnqp_problem *p = s->problem;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const double share = ldexp(1, -halvings);
        for (int j = 0; j < p->n; j++)
            s->trial.x[j] = clamp(s->at.x[j] + share * s->step[j], p->lb[j], p->ub[j]);
        find_gradient(s, &s->trial);
        double rise = 0;
        for (int j = 0; j < p->n; j++)
            rise += (s->at.gradient[j] + s->trial.gradient[j]) * (s->trial.x[j] - s->at.x[j]);
        if (rise < 0) {
            const iterate before = s->at;
            s->at = s->trial;
            s->trial = before;
            return true;
        }
    }
    return false;
}

double descent_squared_violation(const descent *s)
{
    double sum = 0;
    for (int i = 0; i < s->problem->A.rows; i++)
        sum += (s->at.force[i] - s->y[i]) * (s->at.force[i] - s->y[i]) / s->rho[i];
    return sum / ROW_CURVATURE;
}

void descent_update_multipliers(descent *s)
{
    copy_values(s->y, s->at.force, s->problem->A.rows);
    weigh_rows(s);
    find_gradient(s, &s->at);
}
