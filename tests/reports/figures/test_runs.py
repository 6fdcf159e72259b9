import intervalobs as iob


def test_a_stopped_run_is_labelled_and_its_names_stay_text(tmp_path):
    model = iob.ContinuousModel(
        lambda x, u: [x[0] ** 2], lambda x, u: x[0], [(-1, 0)], names=[r"$\nonsense$"]
    )
    run = iob.observe(model, theta=1, start=[-1], guess=[5], extension="none")
    figure = iob.plot_run(run, tmp_path / "run.png")
    assert [axes.get_ylabel() for axes in figure.axes] == [r"$\nonsense$", "error"]
    assert "blows up at t = " in figure.axes[0].get_title()
    assert figure.axes[0].get_ylim()[1] < 20
    assert any("no guarantee" in text.get_text() for text in figure.texts)
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
