#define NNQP_FLOAT
#define TRIAL trial_single
#include "formats/code/trial_body.h"
