#include "worker/extract/occt/simplify/attempt.hpp"

extern "C" {
#include "common/base/file.h"
}

#include <BinTools.hxx>
#include <TopoDS_Iterator.hxx>

#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <sstream>

namespace
{

constexpr double MICROSECONDS = 1e6; // in a second

// The shape and then each removal's faces, in one compound, so that they share their faces when
// they are read back.
std::string as_bytes(const Simplification &state)
{
    const TopoDS_Builder builder;
    TopoDS_Compound all = empty_compound();
    builder.Add(all, state.shape);
    for (const Removal &removal : state.removals) {
        TopoDS_Compound faces = empty_compound();
        for (const TopoDS_Shape &face : removal.faces)
            builder.Add(faces, face);
        builder.Add(all, faces);
    }

    const bool with_triangles = false;
    const bool with_normals = false;
    std::ostringstream out;
    BinTools::Write(all, out, with_triangles, with_normals, BinTools_FormatVersion_CURRENT);
    return out.str();
}

void read_into(Simplification &state, const std::string &bytes)
{
    std::istringstream in(bytes);
    TopoDS_Shape all;
    BinTools::Read(all, in);

    TopoDS_Iterator member(all);
    state.shape = member.Value();
    for (Removal &removal : state.removals) {
        member.Next();
        removal.faces.clear();
        for (TopoDS_Iterator face(member.Value()); face.More(); face.Next())
            removal.faces.push_back(face.Value());
    }
}

// Runs in the child, and gives its exit status. The timer's signal ends it.
int run_in_child(Simplification &state, const Step &step, double seconds, int output)
try {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGPROF, SIG_DFL);
    itimerval timer = {};
    timer.it_value.tv_sec = static_cast<time_t>(seconds);
    timer.it_value.tv_usec = static_cast<suseconds_t>(std::fmod(seconds, 1) * MICROSECONDS);
    setitimer(ITIMER_PROF, &timer, nullptr);

    if (!step(state))
        return EXIT_FAILURE;
    const std::string result = as_bytes(state);
    struct bytes content;
    content.data = reinterpret_cast<const uint8_t *>(result.data());
    content.size = result.size();
    return file_write_all(output, content) ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (...) {
    return EXIT_FAILURE;
}

std::string read_to_end(int input)
{
    std::string content;
    std::vector<char> chunk(1 << 16);
    while (true) {
        const ssize_t count = read(input, chunk.data(), chunk.size());
        if (count > 0)
            content.append(chunk.data(), static_cast<size_t>(count));
        else if (count == 0 || errno != EINTR)
            return content;
    }
}

double seconds_of(const timeval &time)
{
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / MICROSECONDS;
}

} // namespace

bool attempt(Simplification &state, const Step &step, double limit, double &budget)
{
    // A timer of 0 would never go off.
    const double seconds = std::min(limit, budget);
    if (seconds * MICROSECONDS < 1)
        return false;

    int ends[2];
    if (pipe(ends) != 0)
        throw Refusal(STATUS_IO, "no pipe could be made to simplify the solid");
    const pid_t child = fork();
    if (child == 0)
        _exit(run_in_child(state, step, seconds, ends[1]));

    close(ends[1]);
    const std::string result = read_to_end(ends[0]);
    close(ends[0]);
    if (child < 0)
        throw Refusal(STATUS_IO, "no process could be started to simplify the solid");

    int status = 0;
    rusage usage = {};
    while (wait4(child, &status, 0, &usage) < 0 && errno == EINTR)
        continue;
    budget -= seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
    if (!WIFEXITED(status) || WEXITSTATUS(status) != EXIT_SUCCESS || result.empty())
        return false;
    read_into(state, result);
    return true;
}
