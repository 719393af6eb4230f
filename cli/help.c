#include "cli/help.h"

#define READING                                                                     \
    "  --set KEY=NUMBER|FILE    give or replace a field: lb=0, d=y.csv, ub.age=1\n" \
    "  --subject-to TEXT|@FILE  add a constraint: 'sum(*) = 1', 'a >= 2 b'\n"       \
    "  --convention NAME        whose keys the file uses: matlab, qpsolvers, ...\n" \
    "  --response NAME          fit a column of a table: see nnqp fit --help\n"

#define METHOD                                                                     \
    "  --form direct|slack|qr|nullspace    --engine classic|block|sparse|primal\n" \
    "  --guess none|gradient|interior      --threads N     (all four: auto)\n"

#define LIMITS "  --eps-abs 1e-8  --eps-rel 1e-9  --time-limit SECONDS  --max-iterations N\n"

#define REPORTING                                                                      \
    "  --warm-start RESULT      start from an earlier result\n"                        \
    "  --explain, --relax       if infeasible: name the conflict; solve the nearest\n" \
    "  --trace FILE             a table of the iterations\n"

static const char overview[] =
    "nnqp solves convex quadratic programs and constrained least squares.\n"
    "\n"
    "Usage:\n"
    "  nnqp [solve] FILE...     solve files, folders, or - for standard input\n"
    "  nnqp fit TABLE           fit one column of a table to the others\n"
    "  nnqp path FILE           follow the solution as one number varies\n"
    "  nnqp stream FILE         solve again for each line of new data\n"
    "  nnqp check FILE RESULT   test a result against its problem\n"
    "  nnqp convert IN OUT      rewrite a problem in another format, or as C code\n"
    "  nnqp info FILE...        describe a problem, and how it would be solved\n"
    "\n"
    "It reads JSON, JSON Lines, MAT, NPZ, MPS, QPS, LP, Octave text and tables.\n"
    "\n"
    "Examples:\n"
    "  nnqp model.qps\n"
    "  nnqp fit data.csv --response price --intercept --subject-to '* >= 0'\n"
    "  nnqp problems/ --jobs 4 -o results.csv\n"
    "\n"
    "Exit: 0 optimal, 1 error, 2 wrong command line, 3 infeasible, 4 unbounded,\n"
    "      5 nonconvex, 6 limit or inaccurate\n"
    "More: nnqp COMMAND --help, nnqp --version, man nnqp\n";

static const char solve[] =
    "Usage: nnqp solve [OPTION]... FILE...      (a file, a folder, or - for stdin)\n"
    "\n" READING "  --format text|json|csv|tsv          --table problems|values: a line for each\n"
    "  --print x|y|z|objective|status|fit  bare values for gnuplot, awk or loadtxt\n"
    "  -o, --output FILE        write there, as its extension says (.mat .npz .npy)\n" METHOD LIMITS
        REPORTING "  -j, --jobs N             problems at once;  --shard K/N: every Nth, from K\n"
    "  --resume                 go on from FILE.partial, where a batch was stopped\n"
    "  -v, --verbose, -q, --quiet   more or less on standard error\n"
    "\n"
    "Examples:\n"
    "  nnqp solve model.mat --format json | jq .x\n"
    "  nnqp solve --set C=spectra.csv --set d=pixels.csv --set lb=0 -o shares.csv\n"
    "  nnqp solve plan.lp --explain\n";

static const char fit[] =
    "Usage: nnqp fit [OPTION]... TABLE --response NAME\n"
    "Fit one column to the others by least squares, with statistics. The options of\n"
    "solve apply too. TABLE is CSV, TSV, plain text or .xlsx.\n"
    "\n"
    "  --columns A,B*  --drop A,B*   the columns to use, or to leave out\n"
    "  --intercept              add a constant\n"
    "  --categories A,B         one indicator for each level of these columns\n"
    "  --weights COLUMN         a weight for each row\n"
    "  --missing error|drop     what to do about a row with a gap\n"
    "  --sheet NAME             of a workbook; else the first\n"
    "  --subject-to TEXT|@FILE  add a constraint: 'sum(*) = 1', 'a >= 2 b'\n"
    "  --set ridge=N, lasso=N, smooth=N    add a penalty\n"
    "  --against COLUMN         fit a curve: a value for each value of that column\n"
    "  --shape increasing|decreasing|convex|concave    of the curve; or two, as A,B\n"
    "  --predict TABLE          print a prediction for each of its rows\n"
    "  --print fit              index or abscissa, observed, fitted, residual\n"
    "\n"
    "Examples:\n"
    "  nnqp fit birds.csv --response mass --intercept --categories species\n"
    "  nnqp fit r.csv --response fund --subject-to 'sum(*)=1' --subject-to '*>=0'\n"
    "  nnqp fit growth.csv --response height --against age --shape increasing\n";

static const char path[] =
    "Usage: nnqp path [OPTION]... FILE --vary KEY=FROM:TO\n"
    "Follow the solution as one number varies. For a bound, a right-hand side, q, d\n"
    "or lasso it gives every corner, and straight lines between them are exact.\n"
    "\n"
    "  --vary KEY=FROM:TO       any KEY that --set gives a number to; TO may be inf\n"
    "  --steps N                N points instead; 50 for ridge, smooth and soft\n" READING
    "  --format text|json|csv|tsv          text is a table for gnuplot\n"
    "  -o, --output FILE        write there, as its extension says\n" METHOD LIMITS "\n"
    "Examples:\n"
    "  nnqp path portfolio.json --vary l.return=0:inf\n"
    "  nnqp path data.csv --response y --intercept --vary lasso=0:inf\n"
    "  nnqp path --set C=k.csv --set d=decay.csv --set lb=0 --vary smooth=0.01:1e4\n";

static const char stream[] =
    "Usage: nnqp stream [OPTION]... FILE\n"
    "Keep one problem set up. Each line of standard input is a JSON object that\n"
    "replaces vectors or matrices from then on, and gets one warm-started result.\n"
    "\n" READING "  --format json|text|csv|tsv          --table problems|values: a line for each\n"
    "  --print x|y|z|objective|status|fit  bare values, side by side\n"
    "  -o, --output FILE        write there, when the input ends\n" METHOD LIMITS REPORTING "\n"
    "Examples:\n"
    "  echo '{\"q\": [1, -2], \"ub\": 5}' | nnqp stream model.json\n"
    "  ./plant | nnqp stream controller.mat --print x\n";

static const char check[] =
    "Usage: nnqp check [OPTION]... FILE RESULT\n"
    "Recompute the objective and residuals of a result, or test its certificate.\n"
    "RESULT is JSON, MAT or NPZ. The results of a batch are taken in its order.\n"
    "Exit 0 if every result holds, and 6 if not.\n"
    "\n" READING "  --eps-abs 1e-8  --eps-rel 1e-9      the tolerances to hold it to\n"
    "  --shard K/N              the results are those of this shard\n"
    "  --format text|json       -o, --output FILE\n"
    "\n"
    "Examples:\n"
    "  nnqp check model.qps result.json\n"
    "  nnqp solve model.qps --format json | nnqp check model.qps - --eps-abs 1e-10\n";

static const char convert[] =
    "Usage: nnqp convert [OPTION]... IN OUT\n"
    "Rewrite a problem as OUT's extension says: .json, .mat, .npz, .qps, .mps or .lp.\n"
    "An OUT of - is JSON on standard output. NAME.c is a solver for this problem in\n"
    "plain C, with its header NAME.h.\n"
    "\n"
    "  --form direct|slack      write a least-squares problem as that QP,\n"
    "                           in P, q, r, A, l and u\n"
    "  --precision double|single   of the solver in NAME.c\n" READING "\n"
    "Examples:\n"
    "  nnqp convert model.mps model.mat\n"
    "  nnqp convert fit.json qp.npz --form slack\n"
    "  nnqp convert mpc.json controller.c --precision single\n"
    "  nnqp convert --set C=c.csv --set d=d.csv --set lb=0 fit.json\n";

static const char info[] =
    "Usage: nnqp info [OPTION]... FILE...\n"
    "Show sizes, sparsity, value ranges, how the keys were read, and the form and\n"
    "engine that a solve would begin with.\n"
    "\n" READING METHOD "  --format text|json       -o, --output FILE\n"
    "\n"
    "Examples:\n"
    "  nnqp info model.mat\n"
    "  nnqp info problems/ --format json | jq -r '[.name, .variables] | @tsv'\n";

const char *help_text(command which)
{
    static const char *const texts[] = {solve, stream, check, convert, info, fit, path, overview};
    return texts[which];
}
