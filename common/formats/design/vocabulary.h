// The namespaces of feature documents. A name is written as one of them and a string: KB "Surface".
#pragma once

#define KB "http://protege.stanford.edu/kb#" // Hanayneh's features and attributes
#define AKIN "urn:akin:"                     // what akin adds to those
#define RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define RDFS "http://www.w3.org/2000/01/rdf-schema#"

// The type of a feature is this, followed by its type in its CAD system: kb:Feature_Extrude.
#define FEATURE_TYPE_PREFIX KB "Feature_"
