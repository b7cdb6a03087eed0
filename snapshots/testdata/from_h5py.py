"""Saves two stars as Gadget-style HDF5 in several ways, and some faulty files."""
import h5py
import numpy as np

pos = np.array([[1.0, 2, 3], [4, 5, 6]])
stars = dict(Coordinates=pos, Velocities=-pos, Masses=[0.5, 0.5], ParticleIDs=np.arange(2, dtype="u8"))


def save(name, groups, header={}, units=None, userblock_size=0, **options):
    with h5py.File(name + ".hdf5", "w", userblock_size=userblock_size) as f:
        f.create_group("Header").attrs.update({"Time": 2.0, "Code": "h5py", **header})
        if units:
            keys = ["UnitMass_in_g", "UnitLength_in_cm", "UnitVelocity_in_cm_per_s"]
            f.create_group("Units").attrs.update(zip(keys, units))
        for kind, datasets in groups.items():
            for key, data in datasets.items():
                if data is not None:
                    f.create_dataset(f"PartType{kind}/{key}", data=data, **options)


save("gzip", {4: stars}, chunks=True, compression="gzip", shuffle=True, fletcher32=True)
save("float32", {1: {**stars, "Coordinates": pos.astype(">f4"), "ParticleIDs": None}}, userblock_size=512)
save("mass_table", {1: {**stars, "Masses": None}}, {"MassTable": [0, 0.5, 0, 0, 0, 0]})
save("two_types", {1: {k: v[:1] for k, v in stars.items()}, 5: {k: v[1:] for k, v in stars.items()}})
save("astro", {4: stars}, units=[1.989e33, 3.085678e18, 1e5])
save("galactic", {4: stars}, units=[1.989e43, 3.085678e21, 1e5])
save("hubble", {4: stars}, {"HubbleParam": 0.5}, units=[1.989e33, 3.085678e18, 1e5])

save("no_masses", {4: {**stars, "Masses": None}})
save("no_velocities", {4: {**stars, "Velocities": None}})
save("short", {4: {**stars, "Masses": [1.0]}})
save("large_id", {4: {**stars, "ParticleIDs": np.array([0, 2**63], dtype="u8")}})
save("miscounted", {4: stars}, {"NumPart_ThisFile": [0, 3, 0, 0, 2, 0]})
save("split", {4: stars}, {"NumFilesPerSnapshot": 4})
save("empty", {})
with h5py.File("huge.hdf5", "w") as f:
    f.create_dataset("PartType1/Coordinates", shape=(10**12, 3), dtype="f8", chunks=(100, 3))
with open("gzip.hdf5", "rb") as whole, open("cut.hdf5", "wb") as cut:
    cut.write(whole.read()[:3000])
