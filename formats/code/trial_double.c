#define TRIAL trial_double
#include "formats/code/trial_body.h"
