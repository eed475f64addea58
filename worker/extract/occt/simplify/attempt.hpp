// OCCT can't be interrupted, and on some faces it runs for minutes or crashes. So each step of a
// simplification is an attempt in a child process, which sends its result back.
#pragma once

#include "worker/extract/occt/simplify/removal.hpp"

// A step changes the state, and returns whether it has succeeded.
using Step = std::function<bool(Simplification &)>;

// Runs a step for at most `limit` seconds of processor time, or what is left of the budget, from
// which it takes the time that it used. If the step fails, the state stays as it was. If it
// succeeds, all faces in the state are new copies.
bool attempt(Simplification &state, const Step &step, double limit, double &budget);
