// How the C++ files meet the C code. C reports failures by status and OCCT by exception, and each
// has its own vectors. This header converts both, in both directions.
#pragma once

// The C headers include <math.h>, whose C++ version must not first be read with C linkage.
#include <cmath>

extern "C" {
#include "worker/extract/occt/read.h"
}

#include <Standard_Failure.hxx>
#include <gp_XYZ.hxx>

#include <stdexcept>
#include <string>

// A file that akin won't or can't read. The user sees the message after the file's name.
struct Refusal : std::runtime_error {
    Refusal(enum status cause, const std::string &message)
        : std::runtime_error(message), code(cause)
    {
    }
    enum status code;
};

// Runs a call that fills a struct error and returns a status, and throws its failure as a Refusal.
template <typename Call> void throw_on_error(Call call)
{
    struct error error;
    const enum status status = call(&error);
    if (status != STATUS_OK)
        throw Refusal(status, error.message);
}

// Runs C++ for a caller in C, and turns what it throws into an error. OCCT's exceptions need their
// own clause, since they are not derived from std::exception.
template <typename Work> enum status catch_as_error(struct error *error, Work work)
{
    try {
        work();
        return STATUS_OK;
    } catch (const Refusal &refusal) {
        return FAIL(error, refusal.code, "%s", refusal.what());
    } catch (const Standard_Failure &failure) {
        return FAIL(error, STATUS_INVALID, "its geometry is faulty (%s); export the file again",
                    failure.DynamicType()->Name());
    } catch (const std::exception &failure) {
        return FAIL(error, STATUS_INVALID, "it could not be read (%s)", failure.what());
    }
}

// An arena that is cleared at the end of its scope, also when something throws.
struct ScratchArena {
    ScratchArena() = default;
    ScratchArena(const ScratchArena &) = delete;
    ScratchArena &operator=(const ScratchArena &) = delete;
    ~ScratchArena()
    {
        arena_clear(&arena);
    }
    struct arena arena = {};
};

inline struct vec to_vec(const gp_XYZ &xyz)
{
    return vec_at(xyz.X(), xyz.Y(), xyz.Z());
}

inline gp_XYZ to_xyz(struct vec vec)
{
    return {vec.x, vec.y, vec.z};
}

// The contents of a file as a C string. source_read and the buffers end them with a NUL.
inline const char *to_text(struct bytes bytes)
{
    return reinterpret_cast<const char *>(bytes.data);
}
