// What the files of the STEP reader share.
//
// A STEP file is a list of numbered entities, such as `#12=ADVANCED_FACE(...)`. OCCT first parses
// them into a StepData_StepModel, and then "transfers" them into shapes. The transfer remembers
// which shape came from which entity.
#pragma once

#include "worker/extract/occt/model.hpp"

#include <StepData_StepModel.hxx>
#include <Transfer_TransientProcess.hxx>

// A file's entities, with the shapes that they were transferred to.
struct StepTransfer {
    Handle(StepData_StepModel) entities;
    Handle(Transfer_TransientProcess) shapes;
};

// An entity's number in its file: 12 for `#12`.
inline uint32_t entity_number(const StepData_StepModel &entities,
                              const Handle(Standard_Transient) & entity)
{
    return static_cast<uint32_t>(entities.IdentLabel(entity));
}

// step_faces.cpp. Fills the model's `origins`, and counts the faces that the file declares but
// OCCT could not make, for each product and for the whole. The products have their shapes already.
void account_for_faces(const StepTransfer &transfer, Model &model);
