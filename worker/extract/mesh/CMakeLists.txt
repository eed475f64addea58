akin_module(extract_mesh USES base codec geometry model formats unicode analyze extract_formats
            PACKAGES assimp EXPORTS mesh_parts.h)
