// The assembly structure of one STEP file: which product places which, and how often.
//
// Each NEXT_ASSEMBLY_USAGE_OCCURRENCE entity places one product once in an assembly. The counts
// multiply on the way down, so this file places 8 bolts:
//
//     cart --2--> axle --4--> bolt
#pragma once

#include "worker/extract/occt/interop.hpp"

#include <StepBasic_ProductDefinition.hxx>
#include <StepData_StepModel.hxx>

#include <map>
#include <set>
#include <string>

// The entity that stands for a product.
using Definition = const StepBasic_ProductDefinition *;

// A product's name, or where that is blank its id; or "".
std::string product_name(Definition definition);

class AssemblyStructure
{
  public:
    // Refuses assemblies that contain themselves, or that nest deeper than the limit. That is best
    // done before OCCT transfers the file, and follows them itself.
    AssemblyStructure(const StepData_StepModel &entities, uint32_t nesting_limit);

    // Whether the product places others.
    bool is_assembly(Definition definition) const;
    // How often the file places the product in all. One that nothing places counts once.
    double placement_count(Definition definition);
    // How often each assembly places it directly, by that assembly's name.
    std::map<std::string, uint32_t> used_in(Definition definition) const;

  private:
    struct Placements {
        double count = 0;
        uint32_t depth = 0; // the most assemblies that are around it, one within another
    };

    Placements find_placements(Definition definition, uint32_t levels_climbed);
    void check_depth(uint32_t depth) const;

    uint32_t max_nesting;
    std::multimap<Definition, Definition> parents; // an entry for each time that it is placed
    std::set<Definition> assemblies;
    std::map<Definition, Placements> known;
};
