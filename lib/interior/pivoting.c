#include "lib/interior/pivoting.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

bool pivoting_suits(const dense_model *model)
{
    for (int j = 0; j < model->shape.n; j++)
        if (!(model->curvature[j] > 0))
            return false;
    return !model->shape.has_hessian;
}

void pivoting_start(barrier *b, signed char *hold)
{
    const dense_model *model = b->system.model;
    for (int node = 0; node < model->shape.n + model->shape.m; node++)
        hold[node] = (signed char)(model->low[node] == model->high[node]);
}

/* The whole point is the solution, not a step to it. Rigidity then needs a force in proportion. */
int pivoting_step(barrier *b, signed char *hold)
{
    const dense_model *model = b->system.model;
    const int n = model->shape.n, nodes = n + model->shape.m;
    for (int node = 0; node < nodes; node++) {
        const double bound = hold[node] > 0 ? model->high[node] : model->low[node];
        const double curvature = model->curvature[node], slope = model->slope[node];
        b->system.stiffness[node] = hold[node] ? RIGID : curvature;
        if (node < n)
            b->rhs[node] = hold[node] ? RIGID * bound : -slope;
        else
            b->rhs[node] = hold[node] ? bound : curvature > 0 ? -slope / curvature : 0;
    }
    if (!normal_factor(&b->system, REGULARISATION))
        return -1;
    normal_solve(&b->system, b->rhs, b->step);
    copy_values(b->value, b->step, n);
    copy_values(b->force + n, b->step + n, model->shape.m + 1);
    b->value[nodes] = 0;
    dense_model_rows(model, b->value, b->value + n);
    dense_model_forces(model, b->value, b->force + n, b->force);
    for (int j = 0; j < n; j++)
        b->force[j] = -b->force[j] - model->curvature[j] * b->value[j] - model->slope[j];
    int changes = 0;
    for (int node = 0; node < nodes; node++) {
        const double low = model->low[node], high = model->high[node], value = b->value[node];
        const int stays = low == high || hold[node] * b->force[node] > 0;
        const int next = hold[node] ? hold[node] * stays : (value > high) - (value < low);
        changes += next != hold[node];
        hold[node] = (signed char)next;
    }
    return isfinite(model->la.k->dot(nodes, b->value, b->force)) ? changes : -1;
}
