#include "worker/extract/occt/step_assembly.hpp"

#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <TCollection_HAsciiString.hxx>

#include <algorithm>
#include <cstring>

namespace
{

bool is_blank(const Handle(TCollection_HAsciiString) & text)
{
    return text.IsNull() || std::strspn(text->ToCString(), " ") == std::strlen(text->ToCString());
}

} // namespace

std::string product_name(Definition definition)
{
    if (definition->Formation().IsNull() || definition->Formation()->OfProduct().IsNull())
        return "";

    const Handle(StepBasic_Product) product = definition->Formation()->OfProduct();
    if (!is_blank(product->Name()))
        return product->Name()->ToCString();
    if (!is_blank(product->Id()))
        return product->Id()->ToCString();
    return "";
}

AssemblyStructure::AssemblyStructure(const StepData_StepModel &entities, uint32_t nesting_limit)
    : max_nesting(nesting_limit)
{
    for (int i = 1; i <= entities.NbEntities(); i++) {
        const auto usage =
            Handle(StepRepr_NextAssemblyUsageOccurrence)::DownCast(entities.Value(i));
        if (usage.IsNull())
            continue;
        const Definition child = usage->RelatedProductDefinition().get();
        const Definition parent = usage->RelatingProductDefinition().get();
        if (!child || !parent)
            continue;

        parents.emplace(child, parent);
        assemblies.insert(parent);
    }

    for (const auto &[child, parent] : parents)
        find_placements(child, 0);
}

bool AssemblyStructure::is_assembly(Definition definition) const
{
    return assemblies.count(definition) > 0;
}

double AssemblyStructure::placement_count(Definition definition)
{
    return find_placements(definition, 0).count;
}

std::map<std::string, uint32_t> AssemblyStructure::used_in(Definition definition) const
{
    std::map<std::string, uint32_t> uses;
    const auto [first, end] = parents.equal_range(definition);
    for (auto use = first; use != end; ++use)
        uses[product_name(use->second)]++;
    return uses;
}

// Sums the placements of the product's parents, by recursion up to the top. Each product is worked
// out once, so the cost goes by the number of entities, not of placements. A cycle has no top, and
// shows as too deep.
AssemblyStructure::Placements AssemblyStructure::find_placements(Definition definition,
                                                                 uint32_t levels_climbed)
{
    check_depth(levels_climbed);
    const auto found = known.find(definition);
    if (found != known.end())
        return found->second;

    Placements placements;
    const auto [first, end] = parents.equal_range(definition);
    if (first == end)
        placements.count = 1;
    for (auto use = first; use != end; ++use) {
        const Placements parent = find_placements(use->second, levels_climbed + 1);
        placements.count += parent.count;
        placements.depth = std::max(placements.depth, parent.depth + 1);
    }

    // The climb stops at a product that is known, so it may not have seen the full depth.
    check_depth(placements.depth);
    known[definition] = placements;
    return placements;
}

void AssemblyStructure::check_depth(uint32_t depth) const
{
    if (depth > max_nesting)
        throw Refusal(STATUS_LIMIT,
                      "its assemblies contain themselves, or nest deeper than max-nesting (" +
                          std::to_string(max_nesting) + ")");
}
