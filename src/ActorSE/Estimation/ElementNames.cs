namespace ActorSE.Estimation;

/// <summary>How a user names the sites and the links of a network.</summary>
internal abstract class ElementNames
{
    /// <summary>Bus or node.</summary>
    public abstract string SiteNoun { get; }

    /// <summary>Branch or link.</summary>
    public abstract string LinkNoun { get; }

    public abstract string OfSite(int site);

    public abstract string OfLink(int link);

    /// <exception cref="InputException">There is no such site. The message has no place.</exception>
    public abstract int FindSite(string name);

    /// <summary>The finding, with the site that it is about.</summary>
    public abstract Finding AtSite(Finding finding, int site);

    /// <summary>The finding, with the link that it is about.</summary>
    public abstract Finding AtLink(Finding finding, int link);

    /// <summary>A site's name as JSON has it: a number for a bus.</summary>
    public virtual System.Text.Json.Nodes.JsonNode JsonOfSite(int site) => OfSite(site);
}
