#include "cli/help.h"

#define READING                                                                          \
    "  --set KEY=NUMBER|FILE    give or replace a field: lb=0, d=y.csv, ub.age=1\n"      \
    "  --response NAME          fit this column of a table to the others; --intercept\n" \
    "  --convention NAME        whose keys the file uses: matlab, qpsolvers, ...\n"

#define METHOD                                                              \
    "  --form direct|slack|qr|nullspace    --engine classic|block|sparse\n" \
    "  --guess none|gradient|interior      --threads N     (all four: auto)\n"

#define LIMITS                                                                     \
    "  --eps-abs 1e-8  --eps-rel 1e-9  --time-limit SECONDS  --max-iterations N\n" \
    "  --warm-start RESULT      start from an earlier result\n"                    \
    "  --explain, --relax       if infeasible: name the conflict; solve the nearest\n"

static const char overview[] =
    "nnqp solves convex quadratic programs and constrained least squares.\n"
    "\n"
    "Usage:\n"
    "  nnqp [solve] FILE...     solve files, folders, or - for standard input\n"
    "  nnqp stream FILE         solve again for each line of new vectors\n"
    "  nnqp check FILE RESULT   test a result against its problem\n"
    "  nnqp convert IN OUT      rewrite a problem in another format or form\n"
    "  nnqp info FILE...        describe a problem, and how it would be solved\n"
    "\n"
    "It reads JSON, JSON Lines, MAT, NPZ, MPS, QPS, LP, Octave text and tables.\n"
    "\n"
    "Examples:\n"
    "  nnqp model.qps\n"
    "  nnqp data.csv --response price --intercept --set lb=0\n"
    "  nnqp problems/ --jobs 4 -o results.csv\n"
    "\n"
    "Exit: 0 optimal, 1 error, 2 wrong command line, 3 infeasible, 4 unbounded,\n"
    "      5 nonconvex, 6 limit or inaccurate\n"
    "More: nnqp COMMAND --help, nnqp --version, man nnqp\n";

static const char solve[] =
    "Usage: nnqp solve [OPTION]... FILE...      (a file, a folder, or - for stdin)\n"
    "\n" READING "  --format text|json|csv|tsv          --table problems|values: a line for each\n"
    "  --print x|y|z|objective|status|fit  bare values for gnuplot, awk or loadtxt\n"
    "  -o, --output FILE        write there, as its extension says (.mat too)\n" METHOD LIMITS
    "  -j, --jobs N             problems at once\n"
    "  --shard K/N              only every Nth problem, from the Kth\n"
    "  --trace FILE             a table of the iterations\n"
    "  -v, --verbose, -q, --quiet   more or less on standard error\n"
    "\n"
    "Examples:\n"
    "  nnqp solve model.mat --format json | jq .x\n"
    "  nnqp solve --set C=spectra.csv --set d=pixels.csv --set lb=0 -o shares.csv\n"
    "  nnqp solve plan.lp --explain\n";

static const char stream[] =
    "Usage: nnqp stream [OPTION]... FILE\n"
    "Keep one problem factored. Each line of standard input is a JSON object that\n"
    "replaces vectors from then on, and gets one warm-started result line at once.\n"
    "\n" READING "  --format json|text|csv|tsv          --table problems|values: a line for each\n"
    "  --print x|y|z|objective|status|fit  bare values, side by side\n"
    "  -o, --output FILE        write there, when the input ends\n" METHOD LIMITS
    "  --trace FILE             a table of the iterations\n"
    "\n"
    "Examples:\n"
    "  echo '{\"q\": [1, -2], \"ub\": 5}' | nnqp stream model.json\n"
    "  ./plant | nnqp stream controller.mat --print x\n";

static const char check[] =
    "Usage: nnqp check [OPTION]... FILE RESULT\n"
    "Recompute the objective and residuals of a result, or test its certificate.\n"
    "RESULT is JSON or MAT. The results of a batch are taken in its order.\n"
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
    "An OUT of - is JSON on standard output.\n"
    "\n"
    "  --form direct|slack      write a least-squares problem as that QP,\n"
    "                           in P, q, r, A, l and u\n" READING "\n"
    "Examples:\n"
    "  nnqp convert model.mps model.mat\n"
    "  nnqp convert fit.json qp.npz --form slack\n"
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
    static const char *const texts[] = {solve, stream, check, convert,
                                        info,  solve,  solve, overview};
    return texts[which];
}
