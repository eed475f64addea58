#include "worker/extract/formats/freecad_assembly.h"

#include <math.h>
#include <string.h>

// How many objects are visited in all. Arrays of arrays multiply, so a small file could ask for any
// number. A real machine stays far below this.
enum { MOST_VISITS = 1 << 20 };

// How many broken links are told of. The first few say what is wrong.
enum { MOST_FAULTS = 20 };

// The share by which the volumes of two copies of a solid may differ, since they are integrated in
// different places.
static const double SAME_VOLUME_SHARE = 1e-6;

// What the walk remembers of one file.
struct file_marks {
    const struct freecad_design *design;
    bool *visited;   // by object
    uint32_t *parts; // by object: one more than its instances' `part`, or 0 while that is unknown
};

struct walk {
    struct arena *arena;
    const struct freecad_opener *opener;
    uint32_t max_nesting;
    bool reveals_hidden; // hidden links and groups count as shown
    size_t visits;
    struct file_marks *files;
    size_t file_count;
    struct freecad_assembly *result;
};

// An object as the walk arrives at it.
struct visit {
    const struct freecad_design *design;
    uint32_t index;
    struct transform outer; // from the coordinates that it lies in to the top's
    bool keeps_placement;   // as a rule a link puts its own placement in place of its target's
    uint32_t depth;
    // As in struct freecad_instance.
    const char *assembly;
    const struct freecad_design *assembly_design;
};

static enum status visit_object(struct walk *walk, struct visit visit, struct error *error);

static struct file_marks marks_of(struct walk *walk, const struct freecad_design *design)
{
    EACH_IN (marks, walk->files, walk->file_count)
        if (marks->design == design)
            return *marks;

    size_t count = design->file->object_count;
    struct file_marks marks = {.design = design,
                               .visited = ARENA_ARRAY(walk->arena, bool, count),
                               .parts = ARENA_ARRAY(walk->arena, uint32_t, count)};
    *ARENA_PUSH(walk->arena, walk->files, walk->file_count) = marks;
    return marks;
}

static void note_fault(struct walk *walk, const struct error *fault)
{
    struct freecad_assembly *result = walk->result;
    EACH_IN (known, result->faults, result->fault_count)
        if (text_equal(known->message, fault->message))
            return;
    if (result->fault_count < MOST_FAULTS)
        *ARENA_PUSH(walk->arena, result->faults, result->fault_count) = *fault;
}

// From the visited object's own coordinates to the top's.
static struct transform inside_of(const struct visit *visit)
{
    if (!visit->keeps_placement)
        return visit->outer;
    return transform_compose(visit->outer,
                             freecad_object_at(visit->design, visit->index)->placement);
}

// The first object that was copied from the same part of the same file as this one.
static uint32_t first_copy(const struct freecad_design *design, uint32_t index)
{
    const struct freecad_object *object = freecad_object_at(design, index);
    double volume = freecad_volume(design, index);
    for (uint32_t other = 0; object->copied_file && other < index; other++) {
        const struct freecad_object *earlier = freecad_object_at(design, other);
        if (design->is_final[other] && text_equal(earlier->copied_file, object->copied_file) &&
            text_equal(earlier->copied_part, object->copied_part) &&
            fabs(freecad_volume(design, other) - volume) <= SAME_VOLUME_SHARE * volume)
            return other;
    }
    return index;
}

static enum status visit_solid(struct walk *walk, const struct visit *visit, struct error *error)
{
    const struct freecad_object *object = freecad_object_at(visit->design, visit->index);
    struct transform transform = visit->outer;
    if (!visit->keeps_placement)
        transform = transform_compose(transform, transform_undo(object->placement));
    if (!transform_is_usable(transform))
        return FAIL(error, STATUS_INVALID, "a placement or a scale of %s is not usable",
                    object->label);

    uint32_t *part = &marks_of(walk, visit->design).parts[visit->index];
    if (!*part)
        *part = first_copy(visit->design, visit->index) + 1;

    struct freecad_assembly *result = walk->result;
    *ARENA_PUSH(walk->arena, result->instances, result->instance_count) =
        (struct freecad_instance){.design = visit->design,
                                  .object = visit->index,
                                  .part = *part - 1,
                                  .transform = transform,
                                  .assembly = visit->assembly,
                                  .assembly_design = visit->assembly_design};
    return STATUS_OK;
}

// Whether an object shows where it stands itself, at the top of its file or in a group.
static bool is_shown(const struct walk *walk, const struct freecad_design *design, uint32_t index)
{
    if (design->roles[index] == FREECAD_SOLID)
        return design->is_final[index];
    if (design->roles[index] == FREECAD_OTHER || design->is_consumed[index])
        return false;
    return walk->reveals_hidden || !freecad_object_at(design, index)->hidden;
}

// Whether a group's or an array's member shows. Some groups have a list that says so, and hide all
// of their members as objects.
static bool is_member_shown(const struct walk *walk, const struct freecad_design *design,
                            uint32_t group, size_t place)
{
    const struct freecad_object *object = freecad_object_at(design, group);
    uint32_t member = design->members[group].items[place];
    if (!freecad_lists_visibility(object))
        return is_shown(walk, design, member);
    return !design->is_consumed[member] && freecad_shows_element(object, place);
}

// A group around just one solid is how FreeCAD gives a part its own coordinates, and no assembly.
static bool is_assembly(const struct walk *walk, const struct freecad_design *design,
                        uint32_t group)
{
    const struct freecad_object *object = freecad_object_at(design, group);
    if (freecad_is_part_list(object))
        return false;

    size_t solid_count = 0;
    for (size_t i = 0; i < design->members[group].count; i++) {
        enum freecad_role role = design->roles[design->members[group].items[i]];
        if (role == FREECAD_OTHER || !is_member_shown(walk, design, group, i))
            continue;
        if (role != FREECAD_SOLID)
            return true;
        solid_count++;
    }
    return solid_count > 1;
}

// Assembly4 calls every assembly "Model", so there the document's name says more.
static const char *assembly_name(const struct freecad_design *design, uint32_t group)
{
    const char *label = freecad_object_at(design, group)->label;
    return text_equal(label, "Model") && design->file->label ? design->file->label : label;
}

// Visits the members of a group, or the elements of an array, where `inner` has put them.
static enum status visit_members(struct walk *walk, struct visit inner, struct error *error)
{
    uint32_t group = inner.index;
    struct ids members = inner.design->members[group];
    inner.keeps_placement = true;
    inner.depth++;
    for (size_t i = 0; i < members.count; i++) {
        inner.index = members.items[i];
        if (is_member_shown(walk, inner.design, group, i))
            TRY(visit_object(walk, inner, error));
    }
    return STATUS_OK;
}

static enum status visit_group(struct walk *walk, const struct visit *visit, bool is_first_visit,
                               struct error *error)
{
    struct visit inner = *visit;
    inner.outer = inside_of(visit);
    if (is_assembly(walk, visit->design, visit->index)) {
        inner.assembly = is_first_visit ? assembly_name(visit->design, visit->index) : NULL;
        inner.assembly_design = is_first_visit ? visit->design : NULL;
    }
    return visit_members(walk, inner, error);
}

// Goes from a link's target down a path such as "Part.Body.", and adds up the placements on the
// way. What follows the last dot is a face or an edge, and a link to that places no solid.
static enum status follow_path(struct walk *walk, const char *path, struct visit *target,
                               struct error *error)
{
    const char **steps;
    size_t step_count = text_split(walk->arena, path, ".", &steps);
    EACH_IN (step, steps, step_count) {
        const struct freecad_object *next = freecad_find(target->design->file, *step);
        if (!next)
            return FAIL(error, STATUS_NOT_FOUND, "%s", *step);
        target->outer = inside_of(target);
        target->keeps_placement = true;
        target->index = (uint32_t)(next - target->design->file->objects);
    }
    return STATUS_OK;
}

// Finds a link's target, which lies so within the link's coordinates.
static enum status find_target(struct walk *walk, const struct visit *link, struct visit *target,
                               struct error *error)
{
    const struct freecad_object *object = freecad_object_at(link->design, link->index);
    const struct freecad_target *written = &object->target;
    *target = *link;
    target->outer = transform_identity();
    target->keeps_placement = object->keeps_target_placement;
    if (written->file[0])
        TRY(walk->opener->open(walk->opener->context, link->design, written->file, &target->design,
                               error));

    const struct freecad_file *file = target->design->file;
    const struct freecad_object *found = freecad_find(file, written->name);
    if (found)
        target->index = (uint32_t)(found - file->objects);
    if (!found || follow_path(walk, written->path, target, error) != STATUS_OK)
        return FAIL(error, STATUS_NOT_FOUND, "its link %s leads to no object in %s", object->label,
                    written->file[0] ? written->file : "the file");

    // Nesting is counted at groups, but a chain of links needs an end too.
    if (target->design->roles[target->index] == FREECAD_LINK)
        target->depth++;
    return STATUS_OK;
}

static enum status visit_link(struct walk *walk, const struct visit *visit, struct error *error)
{
    const struct freecad_object *link = freecad_object_at(visit->design, visit->index);
    struct visit inner = *visit;
    inner.outer = transform_compose(inside_of(visit), transform_of_scale(link->scale));

    // An array that the user has unfolded has an object for each element, which is a link too.
    if (visit->design->members[visit->index].count > 0)
        return visit_members(walk, inner, error);

    struct visit target;
    struct error fault;
    if (find_target(walk, visit, &target, &fault) != STATUS_OK) {
        if (fault.code == STATUS_LIMIT)
            return FAIL(error, fault.code, "%s", fault.message);
        note_fault(walk, &fault);
        return STATUS_OK;
    }

    struct transform within_link = target.outer;
    size_t count = freecad_element_count(link);
    for (size_t i = 0; i < count; i++) {
        struct transform element =
            transform_compose(inner.outer, freecad_element_transform(link, i));
        target.outer = transform_compose(element, within_link);
        if (freecad_shows_element(link, i))
            TRY(visit_object(walk, target, error));
    }
    return STATUS_OK;
}

static enum status visit_object(struct walk *walk, struct visit visit, struct error *error)
{
    if (visit.depth > walk->max_nesting)
        return FAIL(error, STATUS_LIMIT,
                    "its assemblies contain themselves, or nest deeper than max-nesting (%u)",
                    walk->max_nesting);
    if (++walk->visits > MOST_VISITS)
        return FAIL(error, STATUS_LIMIT, "its links place more than %d objects", MOST_VISITS);

    bool *visited = &marks_of(walk, visit.design).visited[visit.index];
    bool is_first_visit = !*visited;
    *visited = true;

    switch (visit.design->roles[visit.index]) {
    case FREECAD_SOLID:
        return visit_solid(walk, &visit, error);
    case FREECAD_GROUP:
        return visit_group(walk, &visit, is_first_visit, error);
    case FREECAD_LINK:
        return visit_link(walk, &visit, error);
    case FREECAD_OTHER:
        break;
    }
    return STATUS_OK;
}

// Visits all that shows at the top of the file. For the links and copies there, the document itself
// is the assembly.
static enum status visit_top(struct walk *walk, const struct freecad_design *design,
                             struct error *error)
{
    for (uint32_t index = 0; index < design->file->object_count; index++) {
        if (design->holders[index] != FREECAD_NO_OBJECT || !is_shown(walk, design, index))
            continue;

        struct visit visit = {.design = design,
                              .index = index,
                              .outer = transform_identity(),
                              .keeps_placement = true};
        if (design->roles[index] == FREECAD_LINK || freecad_object_at(design, index)->copied_file) {
            visit.assembly = design->file->label;
            visit.assembly_design = design;
        }
        TRY(visit_object(walk, visit, error));
    }
    return STATUS_OK;
}

// A final solid is a part even where the group around it is hidden.
static enum status visit_other_finals(struct walk *walk, const struct freecad_design *design,
                                      struct error *error)
{
    EACH_ID (index, design->finals) {
        struct visit visit = {.design = design,
                              .index = index,
                              .outer = freecad_home(design, index, walk->max_nesting),
                              .keeps_placement = true};
        if (!marks_of(walk, design).visited[index])
            TRY(visit_object(walk, visit, error));
    }
    return STATUS_OK;
}

enum status freecad_assemble(struct arena *arena, const struct freecad_design *design,
                             const struct freecad_opener *opener, uint32_t max_nesting,
                             struct freecad_assembly *assembly, struct error *error)
{
    *assembly = (struct freecad_assembly){0};
    const struct walk start = {
        .arena = arena, .opener = opener, .max_nesting = max_nesting, .result = assembly};
    struct walk walk = start;
    TRY(visit_top(&walk, design, error));
    TRY(visit_other_finals(&walk, design, error));
    if (assembly->instance_count > 0)
        return STATUS_OK;

    // The user had hidden everything.
    walk = start;
    walk.reveals_hidden = true;
    return visit_top(&walk, design, error);
}

struct transform freecad_home(const struct freecad_design *design, uint32_t index,
                              uint32_t max_nesting)
{
    struct transform home = transform_identity();
    for (uint32_t depth = 0; depth < max_nesting; depth++) {
        index = design->holders[index];
        if (index == FREECAD_NO_OBJECT)
            break;
        home = transform_compose(freecad_object_at(design, index)->placement, home);
    }
    return home;
}
